"""This package reads workbooks in the xlsx, xlsm, xlsb, xls and ods formats, one sheet at a time.

The calamine library reads the values, but two of its habits need work here. It allocates the whole rectangle around a
sheet's cells, and aborts the process if that fails; in xls and ods files it does so for every sheet on opening. It also
returns an error cell such as #DIV/0! as an empty one. So each format has a scanner, which finds where the cells lie and
which are errors, and makes a copy of the file in which calamine sees only the cells that are safe to read.
"""
