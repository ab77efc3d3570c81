// OpenLayers is loaded as a plain script, and its bundle has no types.
declare const ol: any;
