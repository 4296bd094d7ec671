"""The client of `enrich pipe`, of which enrich_spark and enrich_nlp each carry a copy.

The files are in spark/, which must install on its own; python/enrich_nlp/_client is a link to them.
"""
