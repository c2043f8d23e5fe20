"""The Lab Streaming Layer: finding streams, receiving them, and sending our own."""
