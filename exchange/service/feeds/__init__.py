"""What the public feeds of Options 3 §23 say."""
