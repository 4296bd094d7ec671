"""JSON Lines in, the spans that Presidio would hide out, with its defaults and no network."""

import json
import sys

import tldextract
from presidio_analyzer import AnalyzerEngine
from presidio_analyzer.nlp_engine import SpacyNlpEngine
from spacy_model import load_english

if __name__ == "__main__":
    # Its e-mail recogniser would fetch the list of domains.
    tldextract.extract = tldextract.TLDExtract(suffix_list_urls=(), cache_dir=None)
    engine = SpacyNlpEngine()
    engine.nlp = {"en": load_english()}
    analyzer = AnalyzerEngine(nlp_engine=engine)
    for line in sys.stdin.buffer:
        found = analyzer.analyze(json.loads(line)["text"], language="en")
        print(json.dumps([{"start_char": span.start, "end_char": span.end} for span in found]))
