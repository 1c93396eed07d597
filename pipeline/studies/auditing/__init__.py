"""`verify FOLDER`: whether a result folder's numbers follow from its evidence."""
