/** Switches on every built-in accessor. */
import './magnitude';
import './normalize';
import './units';
import './vector';
