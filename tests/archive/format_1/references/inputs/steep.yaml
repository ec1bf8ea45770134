params: {shape: 4}
