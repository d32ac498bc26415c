"""The suites that ask for more than the lowest value. Not public: make their problems through `usea.problems`."""
