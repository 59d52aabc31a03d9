/** Jobs that change a running installation: uninstalling, and collecting garbage. */
@NullMarked
package io.moorgate.lifecycle;

import org.jspecify.annotations.NullMarked;
