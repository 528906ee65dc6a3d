subdir('compute')
subdir('transfer')
subdir('graphics')
