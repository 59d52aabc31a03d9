/**
 * What the registry holds, read with tokens that Moorgate signs for itself. It decides nothing: who
 * calls it has asked the policy.
 */
@NullMarked
package io.moorgate.inventory;

import org.jspecify.annotations.NullMarked;
