"""The pattern enumerator: instances in, patterns and a first plan out."""
