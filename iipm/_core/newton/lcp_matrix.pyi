class NewtonMatrix:
    dense: bool
    symmetric: bool
    def describe(self) -> str: ...
