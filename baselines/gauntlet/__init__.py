"""Online algorithms, each with an attack derived from its code, against which the audit is measured."""
