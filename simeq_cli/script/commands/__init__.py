"""The commands of a script, in files by topic. `table` finds them."""
