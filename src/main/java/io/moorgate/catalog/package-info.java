/** {@code /v2/_catalog}, with only the repositories that the caller may pull. */
@NullMarked
package io.moorgate.catalog;

import org.jspecify.annotations.NullMarked;
