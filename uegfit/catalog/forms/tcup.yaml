description: The modified Chachiyo formula with three exact terms and two fitted values
citation: U. Pinsook, "Modified Chachiyo Formula for Correlation Energy of Uniform Electron Gas" (2020)
like: modified_chachiyo
