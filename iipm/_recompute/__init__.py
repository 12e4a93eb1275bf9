"""The measures of `verify`, in NumPy. src/model/ has the solver's own, and the reasons for the constants."""
