"""What the rules run. Each function takes its ``Job``, and by keyword the settings that it uses."""
