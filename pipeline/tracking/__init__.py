"""MLflow: what is logged (`runs`), and the one module that talks to it (`store`)."""
