# Every package version comes from requirements.lock, so the two cannot drift apart.
name: wetfront
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
