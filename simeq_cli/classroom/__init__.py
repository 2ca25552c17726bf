"""What a class needs beyond the answers: the algebra, the working, and experiments by simulation."""
