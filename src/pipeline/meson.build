subdir('texture')
subdir('graphics')
