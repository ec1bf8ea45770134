Ck: ${add:9000,${Cp}}
