executable('corpus', 'corpus.c', dependencies: simulation_dep)
