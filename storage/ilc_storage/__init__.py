"""Everything that touches a user's file: reading, the store, the workspace and writing."""
