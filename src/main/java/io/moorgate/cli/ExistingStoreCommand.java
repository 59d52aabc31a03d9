package io.moorgate.cli;

/** A command that reads no config, and would take a mistyped directory for an empty state. */
abstract class ExistingStoreCommand extends StoreCommand {
  @Override
  boolean needsState() {
    return true;
  }
}
