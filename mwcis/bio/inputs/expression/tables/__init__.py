"""Result tables and ranked lists: the roles of their columns, and one row for each gene."""
