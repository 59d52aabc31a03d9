/**
 * Text that people write and read: decoding their files, reporting their mistakes, and quoting
 * their words safely; also the addresses and the programs that they name. Plain Java.
 */
@NullMarked
package io.moorgate.text;

import org.jspecify.annotations.NullMarked;
