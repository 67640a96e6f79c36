"""Getting a panel ready for a model: validation, transformation codes and scaling."""
