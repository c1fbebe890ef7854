"""The instance generator: takes orders from Kafka, and turns runs into instances."""
