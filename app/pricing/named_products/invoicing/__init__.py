"""Many applications under one product, such as a bank's monthly file, and their invoice."""
