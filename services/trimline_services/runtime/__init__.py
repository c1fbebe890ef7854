"""What every service runs on: settings, events, the Faust adapter, solver children, metrics and logs."""
