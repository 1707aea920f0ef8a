-- Records settings, each as JSON under its name, and renews the stamp by which workers notice.

local refusal = begin_writing()
if refusal then return refusal end

for name, value in pairs(request) do call('HSET', meta, 'setting:' .. name, value) end
call('HSET', meta, 'settings_stamp', context.nonce)
return cjson.encode(context.nonce)
