/**
 * Content on disk by its digest, and the names that lead to it. It knows nothing of registries or
 * of HTTP, and its calls block. The files are the only index, so memory does not grow with them.
 */
@NullMarked
package io.moorgate.cache;

import org.jspecify.annotations.NullMarked;
