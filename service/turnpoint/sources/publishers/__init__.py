"""The data sets whose publishers have a layout of their own.

To add one, write a module here that defines a ``LAYOUT``, list it in ``data_sets``, and name it in
its economy's file. Nothing is imported here, so that ``data_sets`` loads without pandas.
"""
