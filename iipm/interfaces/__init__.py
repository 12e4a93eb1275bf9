"""iipm behind the interfaces of other tools. Importing this package loads none of them."""
