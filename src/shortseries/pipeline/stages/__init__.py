"""What a job runs. Each module has ``run(inputs, outputs, **options)``."""
