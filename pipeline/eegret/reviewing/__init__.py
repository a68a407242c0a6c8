"""What a review of a run needs: where to look, what is signed, and how far people agree."""
