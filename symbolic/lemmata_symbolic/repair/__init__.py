"""The smallest edit that makes a printed formula true."""
