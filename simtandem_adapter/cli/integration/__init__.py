"""The files that bring the tools into TOPPAS, KNIME, Galaxy and the manual."""
