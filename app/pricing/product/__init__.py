"""What is promised: benefits and premium terms, and their legs."""
