/**
 * The kubelet's credential provider protocol. It runs on a node, reads no state and calls nobody.
 */
@NullMarked
package io.moorgate.kubelet;

import org.jspecify.annotations.NullMarked;
