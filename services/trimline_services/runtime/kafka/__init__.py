"""The edge that faces Kafka: Faust consumes and produces, and kafka-python creates the topics."""
