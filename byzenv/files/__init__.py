"""Reading the files and tables that users bring, and writing results safely."""
