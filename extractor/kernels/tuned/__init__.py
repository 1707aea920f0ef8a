"""All that reaches below numba's public interface. Imported only if `compiled.IS_TUNED`."""
