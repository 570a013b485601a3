def splits(): pass
def compile_plan(): pass
