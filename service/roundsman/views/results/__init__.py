"""The `View` of each kind of result. The table of operations says which view an operation has."""
