defaults: [site, {normalization: minmax}]
tk: ${mul:4,${tp}}
Ck: ${mul:5,${Cp}}
sweep: {Cp: [400, 600]}
