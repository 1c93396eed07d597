"""The report's charts. Each function returns None if the study has nothing for it."""
