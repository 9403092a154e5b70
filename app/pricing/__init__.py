"""From a validated request, through the engine, to an answer with its workings."""
