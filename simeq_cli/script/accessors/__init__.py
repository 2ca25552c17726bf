"""The accessors, such as `$coeff`, in files by topic. `table` finds them."""
