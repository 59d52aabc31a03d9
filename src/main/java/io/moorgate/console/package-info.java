/**
 * The pages under {@code /ui/}: signing in, one's images, access and tokens, and the status. Only
 * this package reads a cookie, so a session is of no use at any other door.
 */
@NullMarked
package io.moorgate.console;

import org.jspecify.annotations.NullMarked;
