/** Request and reply between processes. Start with {@link dev.slipring.service.Service}. */
@NullMarked
package dev.slipring.service;

import org.jspecify.annotations.NullMarked;
