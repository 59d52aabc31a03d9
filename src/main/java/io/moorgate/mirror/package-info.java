/**
 * Serves other registries' images under {@code /v2/PREFIX/}, from the cache or as it fills. Each
 * upstream has threads and connections of its own, and a hit needs neither. Nothing here blocks an
 * event loop.
 */
@NullMarked
package io.moorgate.mirror;

import org.jspecify.annotations.NullMarked;
