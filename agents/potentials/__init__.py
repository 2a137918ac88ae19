"""The paper's potential functions, and their exact comparison."""
