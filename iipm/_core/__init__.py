"""The compiled core. Its sources are in src/; this folder holds their type stubs."""
