"""JSON Lines in, VADER's score of each text out."""

import json
import sys

from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

if __name__ == "__main__":
    analyzer = SentimentIntensityAnalyzer()
    for line in sys.stdin.buffer:
        print(analyzer.polarity_scores(json.loads(line)["text"])["compound"])
